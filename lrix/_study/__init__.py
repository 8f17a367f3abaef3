"""What a study is: its keys, checks, axes and files. It knows nothing of how a study runs."""
