"""`run`: what happens in one update campaign?"""
