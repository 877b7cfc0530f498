package dsvd.validate;

import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;

/** The products of strips, for one thread. None is the solver's, so a fault in those cannot hide itself. */
interface StripKernel {
    /** {@code out += strip · in}, or {@code out += stripᵀ · in}. */
    void addProduct(Strip strip, boolean transposed, Multivector in, Multivector out);

    /** Sparse strips in plain loops. */
    final class Plain implements StripKernel {
        /** For each entry, adds its value times a row of {@code in} to a row of {@code out}. */
        @Override
        public void addProduct(Strip strip, boolean transposed, Multivector in, Multivector out) {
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
        public void addProduct(Strip strip, boolean transposed, Multivector in, Multivector out) {
            int width = (transposed ? out : in).rows();
            for (int first = 0; first < width; first += COLUMNS) {
                int some = Math.min(COLUMNS, width - first);
                Panel columns = strip.panel().rows(first, some);
                if (transposed) {
                    add(in.panel(), columns, true, out, first, some);
                } else {
                    add(in.panel().columns(first, some), columns, false, out, 0, strip.rows);
                }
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
