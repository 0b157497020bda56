"""Get a file from a mirror or the network, whole and verified.

`source` describes a file and `store` finds one that was downloaded before. Neither loads a network
library, so planning can use them. `downloader` is the entry to the rest.
"""
