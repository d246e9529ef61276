"""`plan`: what are the fewest stations that meet a deadline?"""
