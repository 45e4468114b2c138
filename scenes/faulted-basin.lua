-- A basin fills, is eroded and fills again; seven faults break it, and a block slides on one.
local s = nappe.section{ width = 8, height = 6 }

s:profile{ name = "C1", lithology = "granite", points = {
    {0, 4}, {0.8, 3.6}, {1.6, 1.2}, {2.6, 1.7}, {3.4, 2.2}, {4, 2.6},
    {4.6, 2.1}, {5.3, 1.6}, {6.1, 1.2}, {7.1, 3.4}, {8, 4},
} }
s:sediment{ name = "Sed01", start = 10, duration = 10, level = 3.2, lithology = "sandstone" }
s:erode{ name = "Ero01", start = 30, duration = 10, from = 1.6, to = 6.4, depth = 1, samples = 4 }
s:sediment{ name = "Sed02", start = 40, duration = 10, level = 3.6, lithology = "limestone" }

s:fault{ name = "F1", start = 60, duration = 20, path = {{1, 2}, {1.5, 0.3}} }
s:fault{ name = "F2", start = 60, duration = 10, path = {{0.5, 2}, {1, 0.5}} }
s:fault{ name = "F3", start = 60, duration = 30, path = {{2.55, 1.54}, {2.5, 0.1}} }
s:fault{ name = "F4", start = 60, duration = 20, path = {{2.55, 1.55}, {2.5, 3.5}, {1, 5}} }
s:fault{ name = "F5", start = 60, duration = 20, path = {{2.29, 1.3}, {2, 3}} }
s:fault{ name = "F6", start = 60, duration = 20, path = {{1.84, 1.93}, {3.6, 2.5}}, stop = true }
s:fault{ name = "F7", start = 80, duration = 20, path = {{4, 4.2}, {4.9, 2.4}, {6.6, 0}} }

s:slide{ fault = "F7", start = 110, duration = 20, slip = 0.45 }
return s
