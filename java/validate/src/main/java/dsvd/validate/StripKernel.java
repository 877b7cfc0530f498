package dsvd.validate;

import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;

/** The products of strips, for one thread. None is the solver's, so a fault in those cannot hide itself. */
interface StripKernel {
    /** {@code Y += strip · X}. */
    void multiply(Strip strip, Multivector x, Multivector y);

    /** {@code Z += stripᵀ · W}. */
    void addTransposed(Strip strip, Multivector w, Multivector z);

    /** Sparse strips in plain loops. */
    final class Plain implements StripKernel {
        @Override
        public void multiply(Strip strip, Multivector x, Multivector y) {
            spread(strip, x, y, false);
        }

        @Override
        public void addTransposed(Strip strip, Multivector w, Multivector z) {
            spread(strip, w, z, true);
        }

        /** For each entry, adds its value times a row of {@code in} to a row of {@code out}. */
        private static void spread(Strip strip, Multivector in, Multivector out, boolean transposed) {
            int count = in.count();
            for (int r = 0; r < strip.rows; r++) {
                for (int e = strip.start(r); e < strip.end(r); e++) {
                    long from = (long) count * (transposed ? r : strip.columns[e]);
                    long to = (long) count * (transposed ? strip.columns[e] : r);
                    for (int c = 0; c < count; c++) {
                        out.add(to + c, strip.values[e] * in.get(from + c));
                    }
                }
            }
        }
    }

    /** Dense strips by gemm, on so few columns at a time that its buffers stay small. */
    record Gemm(Multivector spare) implements StripKernel {
        static final int COLUMNS = 1024;

        @Override
        public void multiply(Strip strip, Multivector x, Multivector y) {
            for (int first = 0; first < x.rows(); first += COLUMNS) {
                int some = Math.min(COLUMNS, x.rows() - first);
                add(x.panel().columns(first, some), strip.panel().rows(first, some), false, y, 0, strip.rows);
            }
        }

        @Override
        public void addTransposed(Strip strip, Multivector w, Multivector z) {
            for (int first = 0; first < z.rows(); first += COLUMNS) {
                int some = Math.min(COLUMNS, z.rows() - first);
                add(w.panel(), strip.panel().rows(first, some), true, z, first, some);
            }
        }

        private void add(Panel vectors, Panel strip, boolean transposed, Multivector out, int first, int rows) {
            if (!out.compensated()) {
                OpenBlas.gemm(vectors, false, strip, transposed, out.panel().columns(first, rows), true);
                return;
            }
            Multivector term = spare.shaped(rows, out.count());
            OpenBlas.gemm(vectors, false, strip, transposed, term.panel(), false);
            for (long at = 0, skipped = (long) first * out.count(); at < term.size(); at++) {
                out.add(skipped + at, term.get(at));
            }
        }
    }
}
