"""What sfftx and sfsvdfd share: handing over a shot, and saying what was found in it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare import Block, Plan, Result, Round, ShotFilter, Source
from eigenseis.declare import parameters as par
from eigenseis.dsp.mutes import spare_quiet
from eigenseis.dsp.windows import rounded
from eigenseis.errors import require
from eigenseis.methods.shot_noise.chain import Examined, Overrides, ShotNoise, find_noise
from eigenseis.methods.shot_noise.gather import FEWEST_SAMPLES, FEWEST_TRACES, Gather
from eigenseis.methods.shot_noise.groundroll.description import GroundRoll
from eigenseis.methods.shot_noise.groundroll.evidence import Decision
from eigenseis.methods.shot_noise.groundroll.removal import Modes
from eigenseis.methods.shot_noise.guided import SEEN
from eigenseis.methods.shot_noise.velocity.choice import Ground, ShotEvidence, measure, pooled
from eigenseis.programs.shared.first_breaks import with_geometry_checked

#: Nine in ten count as all, of shots or of traces.
_NEARLY_ALL = 0.9
#: Velocities within this factor give much the same result.
_ALIKE = 1.2
#: In m/s: Rayleigh waves on fresh granite, with the margin that a cone has.
_FASTEST_CONE = 4500
_GIVE_OFFSETS = "give geometry=, or dx= and x0="


class GroundRollFilter(ShotFilter):
    vroll: float | None = par.positive(
        "fastest speed of the ground roll: seek it inside that cone, on less evidence than usual "
        "(default: found on each shot); with no offsets, in traces/s"
    )
    vsignal: float | None = par.positive(
        "velocity of the slowest reflection or refraction to keep (default: found along the "
        "line, from first arrivals and reflections); with no offsets, in traces/s"
    )
    neighbours: int | None = par.neighbours("find the signal's velocity and the ground roll")
    air: bool = par.switch(
        "take the air wave out with the ground roll, where there is one", default=True
    )
    guided: bool = par.switch(
        "take guided waves out too, from just behind the first breaks; far flanks of reflections "
        "and later refractions go with them",
        default=False,
    )
    confirm: bool = par.switch(
        "keep an event in the cone only where the input shows it; n keeps more of weak "
        "reflections, and draws false ones from ground roll",
        default=True,
    )

    def separates(self) -> bool:
        """Return whether this is our own separation, and none of the paper's forms."""
        raise NotImplementedError

    def overrides(self) -> Overrides:
        return Overrides(self.vroll, self.vsignal, None, 1.0, self.air, self.confirm, self.guided)

    def separated(self, block: Block, modes: Modes | None = None) -> "Found | None":
        """Return the noise of a shot, as the `ROUNDS` have decided. None if it is too small."""
        found = found_in(block, self.overrides(), modes)
        if found and found.gather.places is None:
            velocity = found.shot.ground.velocity
            speed = max(velocity.of_arrivals, velocity.of_reflections)
            for name, given in (("vroll", self.vroll), ("vsignal", self.vsignal)):
                require(
                    not (given and speed) or given < 2 * speed,
                    f"the input has no offsets, so {name}= is in traces/s, and {given or 0:g} is "
                    f"faster than its first breaks, at about {speed:g}: give offset=, or dx= and "
                    "x0=",
                )
        return found

    def separation_plan(self, source: Source) -> Plan:
        self.check_geometry(source)
        return Plan(is_default=True, rounds=ROUNDS)

    def with_checks(self, block: Block, result: Result) -> Result:
        """Return the result with any warnings about the start time and the given velocity."""
        checked = with_geometry_checked(block, result, picks=self.separates())
        speeds = self.speed_warnings(block, vsignal=self.vsignal)
        return checked._replace(warnings=(*speeds, *checked.warnings))

    def gentler(self) -> str:
        if self.separates():
            return "reflections may be slower than the chosen velocity, so give a lower vsignal="
        return "try a narrower band or cone, or sfftx with no parameters"

    def advice(self, findings: Mapping[str, Sequence[float]]) -> str:
        if not (self.separates() and findings.get("vsignal")):
            return ""
        speeds, shots, parts = findings["vsignal"], findings["ground_roll"], []
        if "has_offsets" in findings:
            fault = "the input has no offsets, and the result is weaker without them"
            parts.append(f"{fault}: {_GIVE_OFFSETS}")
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
            repeat = "nearly repeat" if max(speeds) > min(speeds) else "repeat"
            parts.append(f"to {repeat} this run on any part of the line, give vsignal={usual:g}")
        return "; ".join(parts)

    def doubt(self, findings: Mapping[str, Sequence[float]]) -> str:
        cleaned, shots = (len(findings.get(name, ())) for name in ("fastest", "ground_roll"))
        if self.guided or cleaned > (1 - _NEARLY_ALL) * shots:
            return ""
        if self.vroll and "vsignal" in findings:
            return (
                f"next to nothing was removed, because the cone of vroll={self.vroll:g} shows no "
                "waves that are slower than the signal; sfftx vmax= mutes a cone whatever it holds"
            )
        cause = "the input has no offsets, which ground roll may need to be found"
        doubt = f"next to nothing was removed, and {cause}: {_GIVE_OFFSETS}"
        return doubt if "has_offsets" in findings else ""

    def speed_warnings(self, block: Block, **speeds: float | None) -> tuple[str, ...]:
        """Return a warning for each given speed whose ray the record cannot hold."""
        places = block.table.places
        end = block.table.start.max() + block.dt * block.samples.shape[1]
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


def _ground_evidence(program: GroundRollFilter, block: Block) -> ShotEvidence | None:
    gather = block.gather().live_part()
    return gather and measure(gather, program.vsignal)


def _examined(program: GroundRollFilter, block: Block) -> Examined | None:
    gather = block.gather().live_part()
    return gather and Examined(gather, program.overrides(), block.decided(Ground))


def _decided(own: Examined, neighbours: Sequence[Examined]) -> tuple[Examined, Decision]:
    return own, own.decision(neighbours)


ROUNDS = Round(_ground_evidence, pooled), Round(_examined, _decided)


class Found(NamedTuple):
    gather: Gather
    shot: Examined
    noise: ShotNoise


def found_in(block: Block, overrides: Overrides, modes: Modes | None = None) -> Found | None:
    """Return the noise of a shot, which decides for itself if the line has not."""
    if not (gather := block.gather().live_part()):
        return None
    shot, decision = block.decided(tuple) or _decided(Examined(gather, overrides), ())
    return Found(gather, shot, find_noise(gather, shot, decision, modes))


def separated(block: Block, found: Found | None, curve: Array | None = None) -> Result:
    """Return the gather less its noise. `curve` has rows of frequency and phase velocity."""
    if found is None:
        return reported(Result(block.samples.copy()), block, None)
    gather, shot, noise = found
    unit, findings, remarks = _speed_unit(block), dict[str, object](), []
    if curve is not None and len(curve):
        findings["dispersion"] = points = [tuple(map(rounded, point)) for point in curve]
        speeds = ", ".join(f"{speed:g} at {hertz:g} Hz" for hertz, speed in points)
        remarks.append(f"its strongest mode has a phase velocity of {speeds}")
    if noise.air_speed:
        findings["air_wave"] = noise.air_speed
        remarks.append(f"an air wave at {noise.air_speed:g} {unit} was removed")
    if shot.hum_lines and noise.roll:
        findings["hum"] = lines = [rounded(line) for line in shot.hum_lines]
        remarks.append(f"hum at {', '.join(f'{line:g}' for line in lines)} Hz went with it")
    if block.table.places is None:
        findings["has_offsets"] = False
    findings["guided_share"] = round(noise.guided_share, 2)
    velocity = shot.ground.velocity
    chosen = {"vsignal": velocity.value}
    if velocity.shots and not (velocity.of_arrivals or velocity.of_reflections):
        remarks.append("the signal's velocity is unclear, so a low one was used")
    if velocity.is_borrowed:
        remarks.append("the shot is unlike its neighbours, and got their velocity")
    if noise.top:
        # At the Nyquist frequency, no limit was chosen.
        (chosen if noise.top * block.dt < 0.499 else findings)["fmax"] = noise.top
    out = block.samples.copy()
    if noise.roll:
        # Beside a hammer source, the long tail of the ground roll passes for a bias.
        out[gather.rows] = spare_quiet(out[gather.rows], gather.samples.copy(), shot.ground.period)
    out[gather.rows] -= noise.waves
    result = Result(out, chosen, findings=findings, remark="; ".join(remarks))
    return reported(result._replace(warnings=_harm_warnings(block, found)), block, found)


def reported(result: Result, block: Block, found: Found | None) -> Result:
    """Return the result, with what was found of the ground roll ahead of what it says already."""
    if found is None and block.samples.any():
        warning = (
            f"a gather is returned as it is: finding ground roll needs {FEWEST_TRACES} live traces "
            f"of {FEWEST_SAMPLES} samples; if the gathers are wrong, give key="
        )
        findings = findings_of(None)
        return result._replace(findings=findings, remark="too small to judge", warnings=(warning,))
    roll, remark = found and found.noise.roll, "no ground roll"
    if found and roll:
        remark = (
            f"ground roll from {roll.slowest:g} to {roll.fastest:g} {_speed_unit(block)}, "
            f"strongest below {roll.strong_top:g} Hz"
            if roll.has_waves
            else "no coherent ground roll; scatter or ambient noise was weakened near the source"
        )
        edge = np.full(len(block.samples), np.nan)
        edge[found.gather.rows] = found.shot.spread.distances / roll.fastest
        warnings = (*_cone_warnings(block, roll, found.shot.spread.distances), *result.warnings)
        result = result._replace(mark=edge, warnings=warnings)
    remark = "; ".join(filter(None, [remark, result.remark]))
    return result._replace(findings=findings_of(roll) | dict(result.findings), remark=remark)


def findings_of(roll: GroundRoll | None) -> dict[str, object]:
    if not roll:
        return {"ground_roll": False}
    speeds = {"slowest": roll.slowest, "fastest": roll.fastest}
    return {"ground_roll": roll.has_waves, **speeds, "band_top": roll.dominant_top}


def _speed_unit(block: Block) -> str:
    return f"{'traces' if block.table.places is None else block.table.unit or 'offset units'}/s"


def _harm_warnings(block: Block, found: Found) -> tuple[str, ...]:
    roll, velocity, unit = found.noise.roll, found.shot.ground.velocity, _speed_unit(block)
    if velocity.is_disputed:
        other = velocity.of_reflections or velocity.fastest
        return (
            "the signal's velocity is in doubt, because the record's waves disagree: they give "
            f"{velocity.of_arrivals:g} and {other:g}, and {velocity.value:g} {unit} was used; look "
            "at the output and the removed part, and give the slowest signal's speed as vsignal=",
        )
    if roll and roll.has_waves and 0 < velocity.of_arrivals < roll.fastest:
        return (
            "first arrivals went into the removed part, and so may reflections: they travel at "
            f"{velocity.of_arrivals:g}, and the cone reaches {roll.fastest:g} {unit}; unless they "
            f"are ground roll, give vsignal={velocity.of_arrivals:g} and no higher vroll=",
        )
    return ()


def _cone_warnings(block: Block, roll: GroundRoll, distances: Array) -> tuple[str, ...]:
    length = block.dt * block.samples.shape[1]
    first, last = distances.min() / roll.fastest, distances.max() / roll.fastest
    end, metres = block.table.start.max() + length, block.table.metres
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
