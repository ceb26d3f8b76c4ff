"""The files layer: readers, writers and bundled data."""
