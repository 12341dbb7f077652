# With 40 persons and 3 raters, how well will I know Φ?
#
#   genova simulate control_files/planning.yaml
#
# Each trial simulates the G study and analyses it as "genova run" would. In the row for Φ, sd says how far an
# estimate will typically fall from the truth, and width how wide its interval will be. Change the sizes and
# run it again: more persons help less than one might hope, since three raters say little about severity.
title: Planning a G study of 40 persons and 3 raters
design: p x r
facets: {p: 40, r: 3}
components: {p: 0.6, r: 0.1, pr: 0.3}   # a guess, or the estimates of a pilot study
d_studies:
  - name: two raters
    sizes: {r: 2}                       # the design that will be used afterwards
simulation:
  scores: normal                        # or skewed, binary, ordinal
  missing: 0                            # the chance that a rating is lost
  trials: 200                           # 2,000 give a coverage to within half a point
