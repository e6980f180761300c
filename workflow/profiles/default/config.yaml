# Snakemake finds this through the `profiles` link beside the Snakefile.

# Jobs watch their code through params, so Snakemake's own trigger would only add reruns for comments.
rerun-triggers: [mtime, params, input]
# Results appear whole or not at all, so a job that was cut off can simply run again.
rerun-incomplete: true
# One bad input should not hold up the work that does not need it.
keep-going: true
# The default starts a solver each time that a job ends, and our jobs differ too little for that to gain anything.
scheduler: greedy
