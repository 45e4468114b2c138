-- A thrust climbs a ramp and folds its hanging wall, which erodes while a basin fills before it.
local s = nappe.section{ width = 18, height = 8 }

s:profile{ name = "basement", lithology = "gneiss", points = {{0, 1.4}, {18, 1.4}} }
s:profile{ name = "shale", lithology = "shale", erodibility = 1.5, points = {{0, 2.4}, {18, 2.4}} }
s:profile{ name = "limestone", lithology = "limestone", erodibility = 0.6, points = {{0, 3.2}, {18, 3.2}} }
s:profile{ name = "marl", lithology = "marl", points = {{0, 3.8}, {18, 3.8}} }
s:profile{ name = "sandstone", lithology = "sandstone", points = {{0, 4.6}, {18, 4.6}} }

-- A flat in the shale, a ramp through the limestone, a flat in the marl, and out to the surface.
s:fault{ name = "thrust", start = 0, duration = 15, path = {
    {0, 1.7}, {6, 1.7}, {9.4, 3.5}, {13, 3.5}, {16, 5},
} }
s:slide{ fault = "thrust", start = 15, duration = 45, slip = -3 }
s:fold{ start = 60, duration = 15, amplitude = 0.25, wavelength = 18, crest = 7 }
s:erode{ name = "denudation", start = 75, duration = 25, path = {{0, 4.9}, {9, 5.3}, {18, 4.7}} }
s:sediment{ name = "molasse", start = 80, duration = 20, level = 4.95, lithology = "conglomerate" }
return s
