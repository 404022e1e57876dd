"""What sfftx and sfsvdfd share: handing over a shot, and saying what was found in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.blocks.gathers import gather_of
from eigenseis.declare import parameters as par
from eigenseis.declare.filter import ShotFilter
from eigenseis.declare.result import Result
from eigenseis.dsp.windows import rounded
from eigenseis.errors import require
from eigenseis.formats.traces import Source
from eigenseis.methods.shot_noise.gather import FEWEST_SAMPLES, FEWEST_TRACES

if TYPE_CHECKING:
    from eigenseis.declare.result import Measures
    from eigenseis.methods.shot_noise.chain import ShotNoise
    from eigenseis.methods.shot_noise.groundroll.search import GroundRoll, Overrides
    from eigenseis.methods.shot_noise.velocity.choice import ShotEvidence, Velocity

#: Nine in ten count as all, of shots or of traces.
_NEARLY_ALL = 0.9
#: Velocities within this factor give much the same result.
_ALIKE = 1.2
#: In m/s. No first break is slower than the air wave.
_SOUND = 330
#: In m/s: Rayleigh waves on fresh granite, with the margin that a cone has.
_FASTEST_CONE = 4500
#: From this share of spoilt first arrivals on, a processor sees them in the removed part.
_MANY_SPOILT = 1 / 3
_GIVE_OFFSETS = "give geometry=, or dx= and x0="


@dataclass(kw_only=True, repr=False, eq=False)
class GroundRollFilter(ShotFilter):
    vroll: float | None = par.positive(
        None,
        "fastest speed of the ground roll: seek it inside that cone, on less evidence than usual "
        "(default: found on each shot); with no offsets, in traces/s",
    )
    vsignal: float | None = par.positive(
        None,
        "velocity of the slowest reflection or refraction to keep (default: found along the "
        "line, from first arrivals and reflections); with no offsets, in traces/s",
    )
    neighbours: int | None = par.neighbours("find the signal's velocity")
    air: bool = par.switch(True, "take the air wave out with the ground roll, where there is one")
    guided: bool = par.switch(
        False,
        "take guided waves out too, from just behind the first breaks; far flanks of reflections "
        "and later refractions go with them",
    )
    confirm: bool = par.switch(
        True,
        "keep an event in the cone only where the input shows it; n keeps more of weak "
        "reflections, and draws false ones from ground roll",
    )

    def separates(self) -> bool:
        """Return whether this is our own separation, and none of the paper's forms."""
        raise NotImplementedError

    def measure(self, block: Block) -> "ShotEvidence | None":
        from eigenseis.methods.shot_noise.velocity.choice import measure

        gather = gather_of(block).live_part()
        return gather and measure(gather)

    def pool(self, own: "ShotEvidence", neighbours: Sequence["ShotEvidence"]) -> "Velocity":
        from eigenseis.methods.shot_noise.velocity.choice import pooled

        return pooled(own, neighbours)

    def check_delays(self, source: Source) -> None:
        require(self.t0 is not None or not source.delay_fault, f"{source.delay_fault}: give t0=")

    def checked(self, block: Block, out: Array, measures: "Measures", analysis: Any) -> "Measures":
        from eigenseis.qc.measures import beside_ground_roll

        # Traces that were aligned for the filter were longer then.
        known = analysis if analysis and analysis.waves.shape == out.shape else None
        return beside_ground_roll(block, out, measures, known, self.vsignal)

    def gentler(self) -> str:
        if self.separates():
            return "give a lower vsignal=, or check the offsets and give geometry="
        return "try a narrower band or cone, or sfftx with no parameters"

    def overrides(self, top: float | None, width: float = 1.0) -> "Overrides":
        from eigenseis.methods.shot_noise.groundroll.search import Overrides

        return Overrides(self.vroll, self.vsignal, top, width, self.air, self.confirm, self.guided)

    def advice(self, findings: Mapping[str, Sequence[float]]) -> str:
        from eigenseis.methods.shot_noise.guided import SEEN

        if not (self.separates() and findings.get("vsignal")):
            return ""
        speeds, shots, parts = findings["vsignal"], findings["ground_roll"], []
        if "has_offsets" in findings:
            parts.append(
                f"the input has no offsets, and the result is weaker without them: {_GIVE_OFFSETS}"
            )
        if not self.guided and np.mean(findings.get("guided_share", 0)) > SEEN:
            parts.append("guided waves follow the first breaks, and were left: guided=y takes them")
        parts.append(f"ground roll was found on {int(sum(shots))} of {len(shots)} shots")
        if scattered := len(findings.get("fastest", ())) - int(sum(shots)):
            parts[-1] += f", and scatter or ambient noise was weakened on {scattered}"
        # A cone or a band that suits most shots would change the others, so neither is advised.
        usual = np.quantile(speeds, 0.5, method="lower")
        if max(speeds) > _ALIKE * min(speeds):
            parts.append(f"the signal's velocity ran from {min(speeds):g} to {max(speeds):g}")
        elif not self.vsignal:
            nearly = "nearly " if max(speeds) > min(speeds) else ""
            parts.append(
                f"to {nearly}repeat this run on any part of the line, give vsignal={usual:g}"
            )
        return "; ".join(parts)

    def doubt(self, findings: Mapping[str, Sequence[float]]) -> str:
        if "fastest" in findings and len(findings["fastest"]) > (1 - _NEARLY_ALL) * len(
            findings["ground_roll"]
        ):
            return ""
        if self.guided:
            return ""
        if self.vroll and "vsignal" in findings:
            return (
                f"next to nothing was removed, because the cone of vroll={self.vroll:g} shows no "
                "waves that are slower than the signal; sfftx vmax= mutes a cone whatever it holds"
            )
        if "has_offsets" not in findings:
            return ""
        return (
            "next to nothing was removed, and the input has no offsets, which ground roll may need "
            f"to be found: {_GIVE_OFFSETS}"
        )

    def speed_warnings(self, block: Block, **speeds: float | None) -> tuple[str, ...]:
        """Return a warning for each given speed whose ray the record cannot hold."""
        places = gather_of(block).places
        end = block.t0.max() + block.dt * block.samples.shape[1]
        if places is None or end <= 0:
            return ()
        near, far = np.quantile(np.abs(places)[places != 0], (1 - _NEARLY_ALL, 1))
        return tuple(
            f"{name}={speed:g} is too {'slow' if near > speed * end else 'fast'} for the record: "
            f"it takes {near / speed:.3g} s to the near traces, and {far / speed:.3g} s to the "
            f"farthest; it must be in {_speed_unit(block)}"
            for name, speed in speeds.items()
            if speed and not far / block.dt > speed > near / end
        )


def delay_warnings(block: Block) -> tuple[str, ...]:
    """Return a warning if the start time looks wrong.

    Cones start at the shot, so a wrong start time moves them.
    """
    gather = gather_of(block)
    t0, live = gather.t0, block.samples.any(axis=1)
    if not (t0 and live.any()):
        return ()
    # The strongest traces are the nearest, and their peaks follow the shot closely.
    sizes = np.abs(block.samples - block.samples.mean(axis=1, keepdims=True))
    strongest = np.argsort(sizes.max(axis=1))[-max(live.sum() // 8, 1) :]
    peak = block.dt * float(np.median(sizes[strongest].argmax(axis=1)))
    farthest = np.inf
    if gather.places is not None and gather.metres:
        farthest = np.abs(gather.places).max() / min(gather.metres)
    if t0 + block.dt * block.samples.shape[1] <= 0:
        fault = "ends the record before the shot"
    elif t0 + peak < 0:
        fault = "puts the first breaks before the shot"
    elif t0 > farthest / _SOUND and peak > t0 / 2:
        fault = "puts the first breaks before the record"
    else:
        return ()
    cure = (
        f"if recording began that long before the shot, give t0={-t0:g}"
        if t0 > 0
        else "give the first sample's time as t0="
    )
    return (f"the delay (`delrt`, DELAY or o1) {fault}: it is {t0:g} s; {cure}",)


def separated(block: Block, noise: "ShotNoise | None", curve: Array | None = None) -> Result:
    """Return the gather less its noise. `curve` has rows of frequency and phase velocity."""
    if noise is None:
        return reported(Result(block.samples.copy()), block, None)
    unit, findings, remarks = _speed_unit(block), dict[str, object](), []
    if curve is not None and len(curve):
        findings["dispersion"] = points = [
            (rounded(hertz), rounded(speed)) for hertz, speed in curve
        ]
        speeds = ", ".join(f"{speed:g} at {hertz:g} Hz" for hertz, speed in points)
        remarks.append(f"its strongest mode has a phase velocity of {speeds}")
    if noise.air_speed:
        findings["air_wave"] = noise.air_speed
        remarks.append(f"an air wave at {noise.air_speed:g} {unit} was removed")
    if noise.hum_lines:
        findings["hum"] = lines = [rounded(line) for line in noise.hum_lines]
        remarks.append(f"hum at {', '.join(f'{line:g}' for line in lines)} Hz went with it")
    if gather_of(block).places is None:
        findings["has_offsets"] = False
    findings["guided_share"] = round(noise.guided_share, 2)
    velocity, chosen = noise.velocity, {"vsignal": noise.velocity.value}
    if velocity.shots and not (velocity.of_arrivals or velocity.of_reflections):
        remarks.append("the signal's velocity is unclear, so a low one was used")
    if velocity.is_borrowed:
        remarks.append("the shot is unlike its neighbours, and got their velocity")
    if noise.top:
        # At the Nyquist frequency, no limit was chosen.
        (chosen if noise.top * block.dt < 0.499 else findings)["fmax"] = noise.top
    result = Result(
        block.samples - noise.waves, chosen, findings=findings, remark="; ".join(remarks)
    )
    warnings = (*_source_warnings(block, noise), *_harm_warnings(block, noise))
    return reported(result._replace(warnings=warnings, analysis=noise), block, noise)


def reported(result: Result, block: Block, noise: "ShotNoise | None") -> Result:
    """Return the result, with what was found of the ground roll ahead of what it says already."""
    if noise is None and block.samples.any():
        warning = (
            f"a gather is returned as it is: finding ground roll needs {FEWEST_TRACES} live traces "
            f"of {FEWEST_SAMPLES} samples; if the gathers are wrong, give key="
        )
        findings = findings_of(None)
        return result._replace(findings=findings, remark="too small to judge", warnings=(warning,))
    roll, remark = noise and noise.roll, "no ground roll"
    if noise and roll:
        remark = (
            f"ground roll from {roll.slowest:g} to {roll.fastest:g} {_speed_unit(block)}, "
            f"strongest below {roll.strong_top:g} Hz"
            if roll.has_waves
            else "no coherent ground roll; scatter or ambient noise was weakened near the source"
        )
        edge = np.full(len(block.samples), np.nan)
        edge[noise.rows] = roll.distances / roll.fastest
        warnings = (*_cone_warnings(block, roll), *result.warnings)
        result = result._replace(mark=edge, warnings=warnings)
    remark = "; ".join(filter(None, [remark, result.remark]))
    return result._replace(findings=findings_of(roll) | dict(result.findings), remark=remark)


def findings_of(roll: "GroundRoll | None") -> dict[str, object]:
    if not roll:
        return {"ground_roll": False}
    speeds = {"slowest": roll.slowest, "fastest": roll.fastest}
    return {"ground_roll": roll.has_waves, **speeds, "band_top": roll.dominant_top}


def _speed_unit(block: Block) -> str:
    return f"{'traces' if gather_of(block).places is None else block.unit or 'offset units'}/s"


def _source_warnings(block: Block, noise: "ShotNoise") -> tuple[str, ...]:
    places, at = gather_of(block).places, noise.misplaced_source
    if places is None or at is None:
        return ()
    row = noise.rows[at]
    return (
        f"the offsets seem to be wrong: the data put the source at trace {row + 1}, "
        f"whose offset is {abs(places[row]):.4g}; give the true positions as geometry=",
    )


def _harm_warnings(block: Block, noise: "ShotNoise") -> tuple[str, ...]:
    used = f"{noise.velocity.value:g} {_speed_unit(block)}"
    if noise.spoilt > _MANY_SPOILT:
        return (
            f"first arrivals went into the removed part, and so may reflections: on "
            f"{100 * noise.spoilt:.0f} % of the far traces, with the signal taken to travel at "
            f"{used}; give a lower vsignal=, or check the geometry and the trigger",
        )
    if noise.shows_blind and not noise.velocity.is_disputed:
        return (
            "nothing was removed, because the offsets do not fit the record: ground roll shows "
            "only "
            f"without them; {_GIVE_OFFSETS}",
        )
    if noise.velocity.is_disputed:
        return (
            "the first arrivals and the reflections disagree on the signal's velocity: they give "
            f"{noise.velocity.of_arrivals:g} and {noise.velocity.of_reflections:g}, and {used} was "
            "used; look at the removed part, and give the slowest signal's velocity as vsignal=",
        )
    return ()


def _cone_warnings(block: Block, roll: "GroundRoll") -> tuple[str, ...]:
    length = block.dt * block.samples.shape[1]
    first, last = roll.distances.min() / roll.fastest, roll.distances.max() / roll.fastest
    end, metres = block.t0.max() + length, gather_of(block).metres
    if end > 0 and not (first < end and last > length / 200):
        return (
            f"the cone {'misses' if last > length else 'covers all of'} the record: its edge runs "
            f"from {first:.3g} to {last:.3g} s; check the geometry: are offsets and speeds in one "
            "unit?",
        )
    # Where the unit may be feet, the limit lies between those of the two units.
    if metres and roll.fastest > _FASTEST_CONE * np.sqrt(min(metres) * max(metres)):
        return (
            f"the cone is faster than any surface wave: {roll.fastest:g} {_speed_unit(block)}; "
            "check the geometry, or give a lower vsignal= or vroll=",
        )
    return ()
