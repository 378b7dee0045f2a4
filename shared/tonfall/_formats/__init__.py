"""Files and forms that Tonfall reads and writes."""
