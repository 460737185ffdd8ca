mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 20; 2 1 4 0 0 0 1 1 0 20; 3 1 1 0 0 0 1 1 0 20];
mpc.gen = [1 0 0 0 0 1 100 1 9 0];
mpc.gencost = [2 0 0 2 10 0];
mpc.branch = [1 2 1 2 0 0 0 0 0 0 1];
mpc.switch = [2 3 0 0 1 50 1];
Vbase = mpc.bus(1, BASE_KV);
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / mpc.baseMVA);
