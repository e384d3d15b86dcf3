"""make_calls.py FOLDER writes a call of each scenario, from Debian's speech."""

import sys

import numpy as np
import soundfile

RATE = 48000
FRAMES = 5 * RATE
GAINS = {"farend_singletalk": (1, 0), "doubletalk": (1, 1), "nearend_singletalk": (0, 1)}

if __name__ == "__main__":
    far, near = (
        np.resize(np.concatenate([soundfile.read(f"/usr/share/sounds/alsa/{word}.wav")[0] for word in words]), FRAMES)
        for words in (("Side_Left", "Rear_Right", "Side_Right"), ("Front_Center", "Rear_Left"))
    )
    hiss = 1e-4 * np.random.default_rng(1).standard_normal(FRAMES)
    for scenario, (far_gain, near_gain) in GAINS.items():
        echo = 0.4 * np.pad(far_gain * far, (RATE // 30, 0))[:FRAMES]
        soundfile.write(f"{sys.argv[1]}/made_{scenario}_lpb.wav", far_gain * far, RATE)
        soundfile.write(f"{sys.argv[1]}/made_{scenario}_mic.wav", echo + 0.5 * near_gain * near + hiss, RATE)
