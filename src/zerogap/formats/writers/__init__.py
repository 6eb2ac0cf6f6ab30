"""The writers of text formats. Each yields a file in chunks, and reports what it cannot hold."""
