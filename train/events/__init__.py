"""Events in a stream: where they are, streams from clips, windows to learn from, and the trigger."""
