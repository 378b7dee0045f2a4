"""The routes for turns and dialogues."""
