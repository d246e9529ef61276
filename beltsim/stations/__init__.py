"""`place`: where should the base stations stand?"""
