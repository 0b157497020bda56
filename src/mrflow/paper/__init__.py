"""What belongs to the paper of Zhao, Chen, Wang and Small alone (arXiv:1804.07371)."""
