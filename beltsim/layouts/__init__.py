"""`layout`: what was understood of the user's tunnels?"""
