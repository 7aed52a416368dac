trace: tumour.trace
platform: ethernet
ranks: 16
threshold: [0.05, 0.15, 0.3, 0.6, 1]
grid_size: [50, 100, 150]
