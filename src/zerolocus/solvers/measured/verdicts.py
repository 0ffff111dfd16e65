"""The guarantee that each kind of evidence gives a fit, with its reason and its remark."""

from flint import arb

from zerolocus.model.guarantee import Guarantee
from zerolocus.nonlinear.fitting.candidate import Candidate, Standing
from zerolocus.nonlinear.fitting.exclusion import SearchScope
from zerolocus.solvers.measured.findings import Findings, FitVerdict, norm_of

BOXES, DESCENT = "branch-and-bound", "descent"

_BOUND_THEM = "Inequalities that bound the unknowns give it a minimum."


def after_search(findings: Findings, scope: SearchScope) -> FitVerdict:
    """The verdict once a search of boxes in this scope has left none."""
    evidence = FitVerdict(BOXES, Guarantee.PROVED)
    if scope is not SearchScope.EVERYWHERE and findings.enumeration is not None:
        evidence = findings.enumeration
    rough = findings.best_rough
    if scope is SearchScope.KINKS:
        remark = (
            f"The infimum is not attained: the residual falls to {norm_of(rough[0]):.3g} or less "
            f"towards infinity or the edge of the domain, below every minimum. {_BOUND_THEM}"
        )
        return evidence._replace(attained=False, isolated=None, remark=remark)
    if rough:
        return _located(evidence)
    if not findings.critical:
        remark = "No real point satisfies the inequalities and lies in the functions' domains."
        return evidence._replace(attained=False, isolated=None, remark=remark)
    if scope is SearchScope.EVERYWHERE and not all(c.proof for c in findings.best_critical):
        return _located(evidence)
    return at_critical_point(findings, evidence)


def at_critical_point(findings: Findings, evidence: FitVerdict) -> FitVerdict:
    """The verdict once the infimum is known to be reached among the best critical points.

    So far strict inequalities have counted as weak ones, and `nonzero` conditions not at all.
    """
    best = findings.best_critical
    if len(best) == 1 and best[0].is_feasible and evidence.guarantee > Guarantee.NUMERICAL:
        # Even a degenerate critical point is a minimum if it is the only one that can be global.
        best[0].standing = Standing.MINIMUM
    if any(c.is_allowed is None for c in best):
        return unsettled("it is undecided whether the best point meets the strict conditions")
    if not any(c.is_allowed for c in best):
        if not all(c.proof and c.is_feasible for c in best):
            return running_off(best[0])
        point = ", ".join(f"{x:.8g}" for x in best[0].point[:8])
        residual = 0 if best[0].total.contains(0) else float(arb.sqrt(best[0].total))
        remark = (
            f"The infimum is not attained: the residual falls to {residual:.6g} towards ({point}), "
            "which a strict inequality or a `nonzero` condition excludes."
        )
        return evidence._replace(attained=False, isolated=None, remark=remark)
    evidence = evidence._replace(attained=True, isolated=True)
    if all(c.standing is Standing.MINIMUM for c in best if c.is_allowed):
        return evidence
    reason = "a best point is degenerate or just touches a boundary, and has no certificate"
    return _weakened(evidence, Guarantee.NUMERICAL, reason)


def _located(evidence: FitVerdict) -> FitVerdict:
    reason = (
        "the best point is degenerate or not smooth, and has no certificate; "
        "the global minimum lies within its radius"
    )
    return _weakened(evidence, Guarantee.NUMERICAL, reason)._replace(attained=True, isolated=None)


def _weakened(verdict: FitVerdict, guarantee: Guarantee, reason: str) -> FitVerdict:
    if verdict.guarantee < guarantee:
        return verdict
    return verdict._replace(guarantee=guarantee, reason=reason)


def unsettled(reason: str, remark: str | None = None) -> FitVerdict:
    """A `partial` verdict."""
    return FitVerdict(DESCENT, Guarantee.PARTIAL, reason, None, None, remark)


def running_off(lowest: Candidate) -> FitVerdict:
    """For a descent that was still improving, or that ended at a pole or an open boundary."""
    remark = (
        "The infimum is not attained, as far as descent can tell: the residual is still falling, "
        f"at {norm_of(lowest):.3g}, towards infinity or the edge of the domain. {_BOUND_THEM}"
    )
    return unsettled("the best point found is not a minimum", remark)


def valley() -> FitVerdict:
    """For descents that end at different points of one height."""
    remark = (
        "The minimum is not isolated, as far as descent can tell: other points near the first fit "
        "just as well, so the data do not determine the unknowns. Fix one, or add an equation."
    )
    return unsettled(
        "the best point found lies in a level valley, which no search can finish", remark
    )


def too_costly(findings: Findings) -> str:
    """The reason for an answer that lists the best points found, and no more."""
    if not findings.critical and not findings.rough:
        return (
            "no point was found that satisfies the inequalities and lies in the functions' domains"
        )
    if any(c.proof and c.total.contains(0) for c in findings.critical):
        return "the first leaves no residual, but there may be more exact fits than were found"
    if findings.has_all_critical_points:
        return (
            "these are all smooth minima, but a better fit far out or at a singular point was not "
            "ruled out; bounds on the unknowns may let it be"
        )
    return (
        "these are the best minima found: neither all critical points nor a search of all space "
        "was within reach; bounds on the unknowns or a larger --max-paths may bring them there"
    )
