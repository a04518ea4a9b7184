"""The paper's test, from the data to a verdict. Start with `detect`, in `detection`.

detection    `detect`, in four steps
calibration  the null hypothesis that the options describe, and its simulated law (§4)
rule         §3, step 4: from the statistic to a p-value and a decision
outcome      a decision with its fitted curve, its doubts and its verdict
checks       what else could explain a rejection
further      the data that are left once a curve is taken out
answer       all the outcomes of one call, and a label for each row
cautions     the words of the warnings
report       the words of the summary
record       the JSON
result       `Result`, the public face of all this
"""
