"""From a user's own tables to recordings: what their columns and paths mean."""
