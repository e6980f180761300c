# The report.


rule html_report:
    """One self-contained page, with a section for everything that the config ran."""
    input:
        results=planned_results(apart_from=["turbine_pool", "regime", "shape_samples", "shear_chunk", "html_report"]),
        files=users_files("html_report"),
    output:
        html=report("results/report/index.html", category="Report"),
        findings="results/report/findings.txt",
    log:
        "results/logs/report.log",
    localrule: True
    resources:
        **needs(800, 10),
    script:
        "../../scripts/html_report.py"
