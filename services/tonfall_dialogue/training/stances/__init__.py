"""Trains the model of stances on synthetic turns and on VERBMOBIL's."""
