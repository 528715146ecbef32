"""Pictures of results, on Matplotlib Axes. Nothing here fits or simulates.

There is a module for each subject. Every function draws on `ax`, or on a new figure without it.
"""
