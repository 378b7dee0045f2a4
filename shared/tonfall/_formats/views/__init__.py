"""Turns as people are shown them: what several exports, the command line and the gateway share."""
