-- A block sinks on a listric fault and rolls over, the basin fills as it opens, and a dyke rises.
local s = nappe.section{ width = 16, height = 8 }

s:profile{ name = "basement", lithology = "granite", points = {{0, 4.4}, {16, 4.4}} }
s:profile{ name = "shale", lithology = "shale", points = {{0, 5.2}, {16, 5.2}} }
s:profile{ name = "limestone", lithology = "limestone", points = {{0, 6.2}, {16, 6.2}} }

s:fault{ name = "master", start = 0, duration = 10, path = {
    {2.6, 7}, {4, 4.4}, {5.2, 2.9}, {7, 1.7}, {9.5, 1}, {16, 0.7},
} }
s:slide{ fault = "master", start = 10, duration = 45, slip = 2.4 }

-- Each deposit is tilted by the slip that comes after it.
s:sediment{ name = "fans", start = 14, duration = 11, level = 6.1, lithology = "conglomerate" }
s:sediment{ name = "lake", start = 28, duration = 11, level = 6.1, lithology = "marl" }
s:sediment{ name = "delta", start = 42, duration = 13, level = 6.1, lithology = "sandstone" }

s:fault{ name = "antithetic", start = 55, duration = 8, path = {{12.6, 7}, {8.4, 0}} }
s:slide{ fault = "antithetic", start = 63, duration = 10, slip = 0.5 }
s:dyke{ name = "dyke", start = 73, duration = 10, width = 0.25, lithology = "basalt",
    path = {{7.2, -0.2}, {7.5, 3}, {7.3, 6.5}} }
s:subside{ start = 83, duration = 17, depth = {{0, 0.1}, {7, 0.5}, {16, 0.1}} }
s:sediment{ name = "salt", start = 85, duration = 15, level = 6.4, lithology = "salt" }
return s
