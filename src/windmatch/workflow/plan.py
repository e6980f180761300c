"""A checked config, turned into each job's settings, links and users' files before any job starts."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from windmatch.config.study import Config
from windmatch.errors import InputError
from windmatch.readers.sources import is_generated
from windmatch.workflow.fingerprint import file_fingerprint

_SHELL_SIGNS = r"$`'\"\\"


@dataclass(frozen=True)
class Job:
    """`files` are the user's. `links` name the other jobs that the config ties this one to, such as a farm's site.

    `seconds` is the CPU time that it is expected to take, where that grows with the config. A job that is
    `on_request` runs only if another needs it, or it is asked for by name.
    """

    settings: Mapping[str, Any] = field(default_factory=dict)
    files: Sequence[str] = ()
    links: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    seconds: float = 0.0
    on_request: bool = False

    def megabytes(self) -> float:
        return sum(Path(file).stat().st_size for file in self.files if not is_generated(file)) / 1e6


@dataclass
class Plan:
    """`jobs[rule][name]`, where the name is the rule's wildcards joined by '/', or '' if it has none."""

    config: Config
    jobs: dict[str, dict[str, Job]] = field(default_factory=dict)
    # Rules whose jobs are all on request.
    on_request: set[str] = field(default_factory=set)

    def add(self, rule: str, name: str, job: Job, then: Sequence[str] = ()) -> None:
        """`then` are rules with no settings of their own, such as plots, that also get a job of this name."""
        self.jobs.setdefault(rule, {})[name] = job
        for follower in then:
            self.add(follower, name, Job())

    def results(self, rule: str, outputs: Sequence[str]) -> list[str]:
        """A rule's outputs for every job that the study runs unasked."""
        return [_filled(output, name) for name in self.unasked(rule) for output in outputs]

    def unasked(self, rule: str) -> list[str]:
        """The names of a rule's jobs that are not on request."""
        jobs = {} if rule in self.on_request else self.jobs.get(rule, {})
        return [name for name, job in jobs.items() if not job.on_request]

    def job(self, rule: str, wildcards: Sequence[str]) -> Job:
        try:
            return self.jobs[rule]["/".join(wildcards)]
        except KeyError:
            raise InputError(f"The config asks for no {rule} of '{'/'.join(wildcards)}'. Add its section.") from None

    def linked(self, rule: str, link: str, result: str) -> Callable[[Any], str | list[str]]:
        """An input function: `result` of the job or jobs that this rule's job has under `link`, if any."""

        def paths(wildcards: Sequence[str]) -> str | list[str]:
            names = self.job(rule, wildcards).links.get(link, [])
            return _filled(result, names) if isinstance(names, str) else [_filled(result, name) for name in names]

        return paths

    def settings(self, rule: str) -> Callable[[Any], str]:
        """JSON, because Snakemake sees no change in other objects. The models fix the order of its keys."""
        return lambda wildcards: json.dumps(self.job(rule, wildcards).settings)

    def contents(self, rule: str) -> Callable[[Any], str]:
        return lambda wildcards: " ".join(
            file_fingerprint(file) for file in self.job(rule, wildcards).files if not is_generated(file)
        )

    def check_for_cluster(self) -> None:
        """Snakemake pastes names and paths into the commands that it submits, where a shell would act on them."""
        for jobs in self.jobs.values():
            for name, job in jobs.items():
                found = re.search(rf"[{_SHELL_SIGNS},%]", name) or re.search(rf"[{_SHELL_SIGNS}]", " ".join(job.files))
                if found:
                    raise InputError(f"A cluster job cannot have {found[0]} in '{found.string:.200}'. Rename it.")

    def names(self, rule: str) -> str:
        """A pattern for the first wildcard, which matches only what the config names."""
        return "|".join(sorted({re.escape(name.split("/")[0]) for name in self.jobs.get(rule, {})})) or "(?!)"


def _filled(pattern: str, name: str) -> str:
    """A rule's output, with its wildcards taken from a job's name."""
    wildcards = re.findall(r"{(\w+)}", str(pattern))
    return str(pattern).format(**dict(zip(wildcards, name.split("/", len(wildcards) - 1), strict=False)))
