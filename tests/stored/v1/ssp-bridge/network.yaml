wavelengths: 8
domains: {A: [A1, A2, A3, A4], B: [B1, B2, B3]}
links: [[A1, A2], [A3, A4], [A4, A1], [A2, A4], [B1, B2], [B2, B3], [B3, B1],
  [A2, B1], [A3, B3]]
