"""The verification report: the papers, then what is missed, then every entry."""

from collections.abc import Sequence

from verification.catalogue.finding import Finding
from verification.catalogue.papers import PAPERS, Paper
from verification.judging.assessment import Check
from verification.judging.quantities import sentence_case
from verification.report.document import Block, Heading, Table, Text
from verification.report.pages import common
from verification.report.pages.opening import checks_table


def named(findings: Sequence[Finding], word: str) -> list[str]:
    return [one.name for one in findings if one.word == word]


def summary(findings: Sequence[Finding]) -> list[Block]:
    rows = [[one.name, str(len(one.evidence.checks)), one.word] for one in findings]
    blocks: list[Block] = [_verdict(findings), Table(["Entry", "Checks", "Verdict"], rows)]
    for one in findings:
        if one.unmet:
            blocks += [Heading(one.name), _checks(one, one.unmet)]
        if one.failure:
            blocks.append(Text(f"{one.name}: {one.failure}"))
    return blocks


def report(findings: Sequence[Finding], command: str) -> list[Block]:
    blocks: list[Block] = [Heading("rockproof: verification report", 1), _verdict(findings)]
    for paper in PAPERS:
        blocks += _paper(paper, findings)
    blocks += _missed(findings)
    rows = [[one.name, one.claim, one.word] for one in findings]
    blocks += [Heading("Every entry"), Table(["Entry", "Claim", "Verdict"], rows, linked=True)]
    for one in findings:
        blocks += [Heading(one.name), Text(f"{one.claim} Source: {one.source}.")]
        if one.failure:
            blocks.append(Text(one.failure, "fail"))
        blocks += [_checks(one, one.evidence.checks), *one.evidence.blocks]
    return [*blocks, *common.provenance(command)]


def _verdict(findings: Sequence[Finding]) -> Text:
    checks = sum(len(one.evidence.checks) for one in findings)
    passed, count = len(named(findings, "pass")), len(findings)
    text, tone = f"Passed: {passed} of {count} entries, with {checks} checks in all.", "pass"
    if missed := named(findings, "MISSED"):
        text, tone = f"Targets missed: {', '.join(missed)}. {text}", "doubt"
    if failed := named(findings, "FAIL"):
        text, tone = f"Failed: {', '.join(failed)}. {text}", "fail"
    return Text(text, tone)


def _paper(paper: Paper, findings: Sequence[Finding]) -> list[Block]:
    """Nothing, if none of its entries was run."""
    found = {one.name: one for one in findings}
    rows = [[name, _conclusion(found[name])] for name in paper.entries if name in found]
    if not rows:
        return []
    blocks: list[Block] = [
        Heading(paper.title),
        Text(paper.citation),
        *paper.sketch(),
        Text(f"The paper claims: {paper.claim}"),
        Table(["Entry", "What we found"], rows, linked=True),
    ]
    if left_out := [name for name in paper.entries if name not in found]:
        blocks.append(Text(f"Not run for this report: {', '.join(left_out)}."))
    return blocks


def _conclusion(finding: Finding) -> str:
    if finding.word == "FAIL":
        return "This entry failed, so it shows nothing about the paper."
    return " ".join(finding.evidence.conclusions)


def _missed(findings: Sequence[Finding]) -> list[Block]:
    rows = []
    for one in sorted(findings, key=lambda one: one.word != "FAIL"):
        lines = [
            [sentence_case(x.in_words), f"{x.error:.3g}", f"{x.tolerance:.3g}", one.word_for(x)]
            for x in one.unmet
        ]
        if one.failure:
            lines.append([one.failure, "", "", "FAIL"])
        rows += [[one.name, "" if n else one.claim, *line] for n, line in enumerate(lines)]
    if not rows:
        return [Heading("What is missed"), Text("Nothing, among the entries that were run.")]
    meaning = (
        "A figure must be at most its target. Shares, bands and errors are fractions: 0.1 is 10 %. "
        "MISSED marks an aim that is known not to be met yet. FAIL marks a check that should pass."
    )
    header = ["Entry", "Claim", "Check", "Figure", "Target", "Verdict"]
    return [Heading("What is missed"), Text(meaning), Table(header, rows, linked=True)]


def _checks(finding: Finding, checks: Sequence[Check]) -> Table:
    table, values, rows = checks_table(checks), finding.evidence.values, []
    for check, (name, *numbers, _) in zip(checks, table.rows, strict=True):
        compared = values.get(check.name, ("", "")) if values else ()
        rows.append([name, *compared, *numbers, finding.word_for(check)])
    return Table(["Check", *(("Ours", "Expected") if values else ()), *table.header[1:]], rows)
