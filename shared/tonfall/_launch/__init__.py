"""`tonfall up`: the supervisor, its child processes and the embedded Redis."""
