"""`find`, which is ours and not the paper's. `find.py` has its rule, and each step has a module.

views    step 1: prepare the data
tracing  step 2: trace the curves that have a significant Bayes factor
rest     step 3: test the points that are left
report   the words of the summary
"""
