"""`compare` and `sweep`: which settings do best, over many runs?"""
