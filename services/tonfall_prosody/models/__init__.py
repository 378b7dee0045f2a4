"""The models that score words. Each is a `tonfall.stage.ProsodyModel`, which `protocol` finds by name."""
