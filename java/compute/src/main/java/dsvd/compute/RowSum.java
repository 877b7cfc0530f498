package dsvd.compute;

/** One row of inner products, which a device keeps where it can add to it and use it with no wait of the host. */
public interface RowSum {
    /** So many rows, for as many columns, in float64 on the host. A device that computes elsewhere is waited for. */
    static RowSum onHost(Device device, int rows) {
        return new RowSum() {
            private HostMatrix row = new HostMatrix(rows, 0);

            @Override
            public void clear(int cols) {
                row = new HostMatrix(rows, cols);
            }

            @Override
            public void addInner(Panel column, Panel b) {
                row.add(device.innerProducts(column, b));
            }

            @Override
            public void addOuter(double factor, Panel column, Panel out) {
                device.addCombination(column, row.scaled(factor), out);
            }
        };
    }

    /** Makes it {@code cols} zeros. */
    void clear(int cols);

    /** {@code row += columnᵀ·B}. */
    void addInner(Panel column, Panel b);

    /** {@code Out += factor·column·row}. */
    void addOuter(double factor, Panel column, Panel out);
}
