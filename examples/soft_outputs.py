"""Log-likelihood ratios from one's own samples, for one's own decoder."""

import numpy as np

import diffmimo as dm

SNR_DB, FRAMES, STEPS, RX = 0, 2000, 10, 4
code = dm.Code.weyl(tx=4, rate=1)

# Any samples will do, as [..., slots, rx]. These have passed a channel that stands still.
words = np.random.default_rng(1).integers(len(code), size=(FRAMES, STEPS))
gains = dm.gaussian((FRAMES, 1, code.slots, RX), seed=1)
received = code.encode(words) @ gains
received += dm.gaussian(received.shape, seed=2, variance=10 ** (-SNR_DB / 10))

llrs = code.llrs(received[:, :-1], received[:, 1:], kappa=dm.Code.kappa(SNR_DB))

bits = words[..., None] >> np.arange(code.bits)[::-1] & 1
print(f"wrong bits:           {np.mean((llrs < 0) != bits):.4f}")
print(f"as the LLRs foretell: {np.mean(1 / (1 + np.exp(np.abs(llrs.astype(float))))):.4f}")
