"""A codebook of one's own against Weyl's and the coherent baseline, down to a BER of 1e-15."""

import matplotlib.pyplot as plt
import numpy as np

import diffmimo as dm

# Sixteen 4x4 words: the powers of a diagonal matrix, spread over the antennas by a DFT.
spread = np.fft.fft(np.eye(4)) / 2
phases = np.exp(2j * np.pi * np.outer(np.arange(16), [1, 3, 5, 7]) / 16)
own = dm.Code.from_matrices([spread @ np.diag(row) @ spread.conj().T for row in phases])
print(f"rate {own.rate:g}, diversity product {own.diversity_product:.4f}")

# 3GPP's medium-A correlation, at 3 km/h on 3.5 GHz, with symbols of 35.7 us.
channel = {
    "rx": 4,
    "correlation": "medium-a",
    "speed": "3km/h",
    "carrier": "3.5GHz",
    "symbol_time": "35.7us",
}
links = {
    "Weyl": dm.Link(scheme="weyl", tx=4, **channel),
    "own code": dm.Link(scheme="unitary", codebook=own, **channel),
    "own code, coherent": dm.Link(scheme="unitary", codebook=own, coherent=True, **channel),
}
for label, link in links.items():
    curve = link.ber(snr_db=np.arange(0, 48, 3), method="auto", precision="5%")
    print(curve)
    curve.plot(label=label)
plt.ylim(1e-15, 1)
plt.savefig("own_codebook.png")
