"""What a transcript holds besides speech: speakers' labels, time stamps, notes and character entities."""
