"""The manual in docs/, served under /help as plain HTML with no script."""
