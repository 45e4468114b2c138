-- A river cuts three channels into a valley, and six deposits fill them.
local s = nappe.section{ width = 12, height = 6 }

s:profile{ name = "bedrock", lithology = "gneiss", erodibility = 0.4, points = {
    {0, 5.2}, {1, 4.8}, {2, 3}, {3, 1.4}, {4.2, 0.8}, {5.2, 1.1}, {6, 1.7},
    {6.9, 1}, {8, 0.6}, {9.2, 1.5}, {10.2, 3.4}, {11.2, 4.9}, {12, 5.3},
} }
s:sediment{ name = "gravel", start = 0, duration = 10, level = 1.5, lithology = "conglomerate" }
s:sediment{ name = "marl", start = 10, duration = 10, level = 2.8, lithology = "marl" }

s:erode{ name = "first cut", start = 20, duration = 10, from = 2.8, to = 7.6, depth = 1.5 }
s:sediment{ name = "lower sand", start = 30, duration = 10, level = 2.5, lithology = "sandstone" }
s:sediment{ name = "mud", start = 40, duration = 10, level = 3.6, lithology = "shale" }

s:erode{ name = "second cut", start = 50, duration = 10, from = 5.6, to = 9.8, depth = 1.6 }
s:sediment{ name = "upper sand", start = 60, duration = 10, level = 4.1, lithology = "sandstone" }

s:erode{ name = "third cut", start = 70, duration = 10, from = 2.6, to = 6.6, depth = 1.3 }
s:sediment{ name = "lake", start = 80, duration = 10, level = 3.8, lithology = "limestone" }
return s
