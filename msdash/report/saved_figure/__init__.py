"""A figure that leaves its page: the words that go with it, its numbers, and its PDF."""
