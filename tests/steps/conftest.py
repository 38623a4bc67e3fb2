"""Performances with known steps, as foot tracks and as BVH and C3D files."""

import warnings
from dataclasses import dataclass, field

import c3d
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from footfall.solvers.arrays import smoothstep, unit
from footfall.solvers.stepping.tracks import FootTracks

BONE, ANKLE, HALF_WIDTH = 0.435, 0.075, 0.09
BALL = np.array([0.135, 0.0, -0.05])
HEEL = np.array([-0.05, 0.0, -0.05])


@dataclass
class Performance:
    """A figure 1.75 m tall that starts at the origin facing +X, and moves its flat feet from place to place."""

    duration: float
    swings: list = field(default_factory=list)

    def swing(self, side, off, contact, move=(0, 0, 0), turn=0.0, lift=0.06):
        self.swings.append((side, off, contact, np.array(move, float), np.radians(turn), lift))
        return self

    def walk(self, steps=6, length=0.5, start=0.5, period=0.55, swing=0.42, rise=0.0):
        """Left foot first, ending with the feet together."""
        for step in range(steps):
            share = 1 if step in (0, steps - 1) else 2
            off = start + step * period
            self.swing(step % 2, off, off + swing, (share * length, 0, share * rise), lift=0.06 + rise)
        return self

    def events(self, side):
        """(n, 2) off and contact of each swing."""
        return np.array([swing[1:3] for swing in self.swings if swing[0] == side]).reshape(-1, 2)

    def pose(self, rate):
        """Ankles (frames, 2, 3), headings (frames, 2) and the pelvis (frames, 3)."""
        times = np.arange(round(self.duration * rate) + 1) / rate
        ankles = np.tile([[0, HALF_WIDTH, ANKLE], [0, -HALF_WIDTH, ANKLE]], (len(times), 1, 1))
        headings = np.zeros((len(times), 2))
        for side, off, contact, move, turn, lift in self.swings:
            phase = np.clip((times - off) / (contact - off), 0, 1)
            ankles[:, side] += np.outer((1 - np.cos(np.pi * phase)) / 2, move)
            ankles[:, side, 2] += lift * np.sin(np.pi * phase) ** 2
            headings[:, side] += turn * smoothstep(phase)
        return ankles, headings, ankles.mean(axis=1) + (0, 0, 0.78)

    def tracks(self, rate=120.0, belt=(0, 0, 0), noise=0.0):
        ankles, headings, pelvis = self.pose(rate)
        turns = Rotation.from_rotvec(headings.reshape(-1, 1) * (0, 0, 1))
        drift = np.outer(np.arange(len(pelvis)) / rate, belt)
        random = np.random.default_rng(0)
        heel, toe = (
            ankles + turns.apply(point).reshape(ankles.shape) + drift[:, None] + random.normal(0, noise, ankles.shape)
            for point in (HEEL, BALL)
        )
        return FootTracks(rate, heel, toe, pelvis + drift, 1.75)

    def bvh(self, path, rate=60.0, unit_length=0.01, y_up=True, calibration=False):
        axes = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]) if y_up else np.eye(3)
        ankles, headings, pelvis = self.pose(rate)
        hips = Rotation.from_rotvec(np.outer(headings.mean(axis=1), (0, 0, 1)))

        def angles(parent, child):
            local = axes @ (parent.inv() * child).as_matrix() @ axes.T
            return Rotation.from_matrix(local).as_euler("ZXY", degrees=True)

        def joint(name, offset, *children, word="JOINT", channels="3"):
            place = " ".join(f"{value:.6f}" for value in axes @ offset / unit_length)
            turns = [f"CHANNELS {channels} Zrotation Xrotation Yrotation"] if name != "Site" else []
            return [
                f"{'End' if name == 'Site' else word} {name}",
                "{",
                f"OFFSET {place}",
                *turns,
                *sum(children, []),
                "}",
            ]

        columns, legs = [pelvis @ axes.T / unit_length, angles(Rotation.identity(), hips)], []
        for side, (word, sign) in enumerate((("Left", 1), ("Right", -1))):
            hip = pelvis + hips.apply((0, sign * HALF_WIDTH, 0))
            reach = ankles[:, side] - hip
            left = unit(np.cross(-reach, hips.apply((1, 0, 0))))
            bend = np.sqrt(np.clip(BONE**2 - (reach**2).sum(axis=1, keepdims=True) / 4, 0, None))
            knee = hip + reach / 2 + unit(np.cross(reach, left)) * bend
            thigh, shin = (
                Rotation.from_matrix(np.stack([np.cross(left, up), left, up], axis=-1))
                for up in (unit(hip - knee), unit(knee - ankles[:, side]))
            )
            foot = Rotation.from_rotvec(np.outer(headings[:, side], (0, 0, 1)))
            columns += [angles(hips, thigh), angles(thigh, shin), angles(shin, foot), angles(foot, foot)]
            toe = joint(f"{word}ToeBase", BALL, joint("Site", (0.06, 0, 0)))
            shank = joint(f"{word}Leg", (0, 0, -BONE), joint(f"{word}Foot", (0, 0, -BONE), toe))
            legs += joint(f"{word}UpLeg", (0, sign * HALF_WIDTH, 0), shank)
        spine = joint("Spine", (0, 0, 0.1), joint("Head", (0, 0, 0.5), joint("Site", (0, 0, 0.2))))
        values = np.hstack([*columns, np.zeros((len(pelvis), 6))])
        if calibration:
            values = np.vstack([np.r_[axes @ (-1, 0, 0.945) / unit_length, np.zeros(values.shape[1] - 3)], values])
        root = joint("Hips", (0, 0, 0), legs, spine, word="ROOT", channels="6 Xposition Yposition Zposition")
        header = ["HIERARCHY", *root, "MOTION", f"Frames: {len(values)}", f"Frame Time: {1 / rate:.7f}"]
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(path, values, fmt="%.5f", header="\n".join(header), comments="")
        return path

    def c3d(self, path, labels="LHEE RHEE LTOE RTOE SACR", axes=((1, 0, 0), (0, 1, 0), (0, 0, 1)), scale=1000, hide=()):
        """At 100 Hz, stating millimetres. `hide` is a list of (marker, first frame, end frame)."""
        tracks = self.tracks(100.0)
        points = np.zeros((len(tracks.heel), 5, 5), np.float32)
        points[..., :3] = (
            np.hstack([tracks.heel, tracks.toe, tracks.pelvis[:, None] + (0, 0, 0.1)]) @ np.transpose(axes) * scale
        )
        for marker, first, end in hide:
            points[first:end, marker] = 0, 0, 0, -1, -1
        writer = c3d.Writer(point_rate=100.0)
        writer.add_frames([(frame, np.empty((0, 0))) for frame in points])
        writer.set_point_labels(labels.split("," if "," in labels else None))
        with path.open("wb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            writer.write(file)
        return path


@pytest.fixture
def perform():
    return Performance


@pytest.fixture
def walk():
    return Performance(4.2).walk()


@pytest.fixture
def agrees():
    """Asserts that marks hold a performance's swings and no others."""

    def check(marks, performance, tolerance=0.05):
        for side in range(2):
            np.testing.assert_allclose(
                marks.stances[side].ravel()[1:-1], performance.events(side).ravel(), atol=tolerance
            )
            assert marks.stances[side][0, 0] == -np.inf and marks.stances[side][-1, 1] == np.inf

    return check
