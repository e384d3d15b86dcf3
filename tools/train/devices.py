"""What loudspeakers, rooms and microphones do to sound, with much that no filter can follow."""

import numpy as np
from scipy import ndimage, signal

from library import Library, read
from signals import Audio, Dice, audio, convolved, level

CONTROL_HZ = 500  # How often a compressor or a gate sets its gain.


def envelope(sound: Audio, dice: Dice, release: float) -> Audio:
    """Peaks that are held for about this many seconds, at CONTROL_HZ."""
    run = dice.rate // CONTROL_HZ
    peaks = np.abs(sound[: len(sound) // run * run]).reshape(-1, run).max(axis=1)
    fall = np.arange(len(peaks)) / (release * CONTROL_HZ)
    return audio(np.exp(np.maximum.accumulate(np.log(peaks + 1e-9) + fall) - fall))


def compression(sound: Audio, dice: Dice) -> Audio:
    """A compressor's or a limiter's gain."""
    over = envelope(sound, dice, dice.scale(0.02, 0.6)) / (level(sound) * dice.db(-8, 12))
    return dice.curve(np.maximum(over, 1) ** -dice.between(0.3, 1))


def band(sound: Audio, dice: Dice, hz: float, kind: str) -> Audio:
    return audio(signal.sosfilt(signal.butter(2, hz, kind, fs=dice.rate, output="sos"), sound))


def band_limited(parts: Audio, dice: Dice) -> Audio:
    edges = dice.scale(40, 400), dice.scale(3000, 0.49 * dice.rate)
    sections = signal.ellip(dice.pick([4, 8]), 1, 90, edges, "band", fs=dice.rate, output="sos")
    return audio(signal.sosfilt(sections, parts))


def distorted(sound: Audio, dice: Dice) -> Audio:
    """By a small loudspeaker, and by the processing that protects it."""
    if dice.chance(0.25):
        bass = band(sound, dice, dice.scale(200, 2000), "lowpass")
        sound = bass * compression(bass, dice) + (sound - bass) * compression(sound - bass, dice)
    if dice.chance(0.4):
        sound = sound * compression(sound, dice)
    if dice.chance(0.5):  # The cone moves furthest for the bass, which then bends all else.
        bass = band(sound, dice, dice.scale(200, 1500), "lowpass")
        bent = np.tanh(bass / (level(bass) * dice.scale(1.5, 8)))
        sound = sound * (1 + dice.between(-0.6, 0.6) * bent - dice.between(0, 0.8) * bent**2)
        if dice.chance(0.3):  # The case rattles.
            rattle = np.maximum(np.abs(bent) - dice.between(0, 0.4), 0) * dice.white()
            sound = sound + convolved(rattle, dice.colour(6, 800)) * level(sound) * dice.db(-30, -5)
    if dice.chance(0.4):
        limit = level(sound) * dice.scale(1.2, 8)
        if dice.chance(0.7):
            return audio(limit * np.tanh(sound / limit))
        return audio(np.clip(sound, -limit * dice.between(0.7, 1), limit))
    return audio(sound)


class Room:
    def __init__(self, library: Library, dice: Dice) -> None:
        self.dice = dice
        hall = dice.chance(0.1)
        self.seconds = dice.scale(0.8, 2) if hall else dice.scale(0.12, 0.9)  # Of reverberation.
        self.direct_db = (-6, 8 if hall else 20)  # Of a loudspeaker, over its reverberation.
        self.measured = dice.pick(library.rooms.group(dice)) if dice.chance(0.35) and not hall else None

    def reflections(self) -> Audio:
        """From a new place, with an energy of 1."""
        dice = self.dice
        if self.measured:
            sound = read(self.measured, dice, dice.between(0.9, 1.3))
            sound = sound[int(np.argmax(np.abs(sound))) :][: dice.rate]
        else:
            time = audio(np.arange(int(self.seconds * dice.rate)) / dice.rate)
            sparse = dice.random.random(len(time)) < 300 / dice.rate + (time / 0.08) ** 2
            sound = dice.white(len(time)) * sparse / np.sqrt(np.minimum(1, 0.02 + (time / 0.08) ** 2))
            bass = band(sound, dice, dice.scale(800, 3500), "lowpass")
            fall = -6.9 * time / self.seconds
            sound = bass * np.exp(fall) + (sound - bass) * np.exp(fall * dice.between(1, 2))
        return audio(np.pad(sound, (dice.span(0.0005, 0.004), 0)) / (np.linalg.norm(sound) + 1e-9))

    def response(self, direct_db: tuple[float, float]) -> Audio:
        response = self.reflections()
        response[self.dice.span(0, 0.0004)] += self.dice.db(*direct_db)
        return audio(response / np.linalg.norm(response))


def loudspeaker(library: Library, dice: Dice) -> Audio:
    """Its response."""
    if dice.chance(0.25):
        response = read(dice.pick(library.loudspeakers.group(dice)), dice, dice.between(0.8, 1.3))
        start = max(0, int(np.argmax(np.abs(response))) - dice.rate // 1000)
        return response[start : start + dice.rate // 20]
    if dice.chance(0.35):
        return dice.colour(1.5, dice.scale(10, 80))
    return dice.colour(5, dice.scale(100, 900), dice.scale(4000, 40000))


def drifted(sound: Audio, dice: Dice, delay: Audio) -> Audio:
    """Later by this many frames at each moment."""
    fine = signal.resample_poly(sound, 4, 1)
    places = 4 * (np.arange(dice.frames) - delay)
    return audio(ndimage.map_coordinates(fine, [places], order=2))


def gated(parts: Audio, dice: Dice, threshold: float) -> Audio:
    """By a suppressor that keeps what stands out of the parts' sum in each bin."""
    size = dice.rate // 32
    spectra = signal.stft(parts, nperseg=size)[2]
    power = ndimage.uniform_filter(np.abs(spectra.sum(axis=0)) ** 2, (dice.pick([1, 5, 15]), 2)).clip(1e-20)
    whim = np.exp(6 * ndimage.uniform_filter(dice.random.standard_normal(power.shape, np.float32), 7))
    gains = power / (power + threshold**2 * whim * power.mean(axis=1, keepdims=True))
    return audio(signal.istft(spectra * np.maximum(gains, dice.db(-50, -12)), nperseg=size)[1][:, : dice.frames])


def scrambled(sound: Audio, dice: Dice) -> Audio:
    """With a phase that no filter can predict: a device in the hand, or a clock that jumps."""
    if dice.chance(0.2):
        steps = dice.random.random(dice.frames) < dice.scale(1, 10) / dice.rate
        delay = np.cumsum(steps * dice.white()) * dice.rate * dice.scale(2e-4, 3e-3)
        return drifted(sound, dice, audio(delay))
    seconds, hz, count = dice.scale(5e-5, 1.5e-3), dice.scale(0.5, 10), dice.pick([1, 2, 3])
    paths = (convolved(sound, dice.colour(6)) if count > 1 else sound for _ in range(count))
    return audio(sum(drifted(path, dice, dice.wander(hz) * dice.rate * seconds) for path in paths))


def echo(played: Audio, room: Room, library: Library, dice: Dice) -> Audio:
    """Of all loudspeakers, which are the rows of `played`."""
    ideal = dice.chance(0.33)
    colour = loudspeaker(library, dice)
    moving, changed = dice.chance(0.5) and not ideal, dice.moment() if dice.chance(0.15) else 0
    sound = dice.silence()
    for channel in played:
        source = convolved(channel if ideal else distorted(channel, dice), colour)
        heard = convolved(source, room.response(room.direct_db))
        if changed:
            share = np.clip((np.arange(dice.frames) - changed) / dice.span(0.001, 1), 0, 1)
            heard += audio(share) * (convolved(source, room.response(room.direct_db)) - heard)
        for _ in range(2 * moving):  # Someone moves in front of the device.
            amount = dice.wander(dice.scale(0.1, 3)) * dice.db(-35, -8)
            heard += amount * convolved(source, room.response((-20, 5)))
        sound += heard
    if dice.chance(0.13):  # Another device plays the same, later or earlier.
        second = convolved(convolved(played.sum(axis=0), loudspeaker(library, dice)), room.response(room.direct_db))
        second *= level(sound) / level(second)
        if dice.chance(0.6):
            sound += np.pad(second, (dice.span(0.03, 0.45), 0))[: dice.frames] * dice.db(-15, 1)
        else:
            sound = np.pad(sound, (dice.span(0.02, 0.22), 0))[: dice.frames] + second * dice.db(-22, -2)
    if dice.chance(0.17) and not ideal:
        sound = scrambled(sound, dice)
    if dice.chance(0.1):
        sound[dice.moment() :] *= dice.db(-15, 12)
    if dice.chance(0.12):  # A headset is plugged in, now and then only for a while.
        sound[dice.moment() * 2 // 3 :][: dice.span(1, 40)] = 0
    if dice.chance(0.14) and not ideal:  # All that the device's own canceller leaves.
        sound = gated(audio([sound]), dice, dice.db(-10, 20))[0]
        if dice.chance(0.5):  # It comes in bursts, and mostly in the treble.
            sound = convolved(sound, dice.colour(6, tilt=dice.between(0, 6))) * np.exp(dice.wander(dice.scale(1, 6)))
    sound = np.pad(sound, (int(dice.rate * dice.scale(0.005, 0.4)), 0))[: dice.frames]
    if dice.chance(0.3):
        delay = audio(np.arange(dice.frames) * dice.scale(2e-6, 3e-4) * dice.pick([-1, 1]))
        jitter = dice.wander(dice.scale(0.2, 2)) * dice.rate * dice.scale(1e-6, 5e-5)
        sound = drifted(sound, dice, delay + jitter * (dice.chance(0.4) and not ideal))
    for _ in range(0 if ideal else dice.pick([0, 0, 0, 0, 0, 0, 0, 1, 1, 3])):  # Lost buffers.
        at, step = dice.moment(), int(dice.rate * dice.scale(0.0002, 0.04)) * dice.pick([-1, 1, 1])
        sound[at:] = np.roll(sound, step)[at:]
    return audio(sound)


def microphone_gain(heard: Audio, dice: Dice) -> Audio:
    """What a device's own gain control, gate and clipping multiply each sample by."""
    gains = 1 + dice.silence()
    if dice.chance(0.2):
        gains *= compression(heard, dice)
    if dice.chance(0.15):
        threshold = level(heard) * dice.db(-25, -3)
        openness = np.minimum(1, envelope(heard, dice, dice.scale(0.03, 0.3)) / threshold)
        gains *= dice.curve(np.maximum(openness ** dice.between(1, 4), dice.db(-50, -10)))
    if dice.chance(0.1):
        limit = np.abs(heard * gains).max() * dice.db(-12, -1)
        gains *= limit / np.maximum(np.abs(heard * gains), limit)
    if dice.chance(0.03):  # Muted for a while.
        gains[dice.moment() :][: dice.span(0.02, 2)] = 0
    return gains
