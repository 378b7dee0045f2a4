"""From a file's labels to words in their standard spelling."""
