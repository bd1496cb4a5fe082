"""The devices that run the bench firmware, and the link to them."""
