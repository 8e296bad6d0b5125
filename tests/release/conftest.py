collect_ignore_glob = ["*/files"]  # a stored plug-in is no test module
