"""`coverage`: how far does the radio reach, and which links are weak?"""
