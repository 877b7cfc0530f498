package dsvd.compute;

/** One row of inner products, which a device keeps where it can add to it and use it with no wait of the host. */
public interface RowSum {
    /** The row in float64 on the host, for a device that computes there. */
    static RowSum onHost(Device device) {
        return new RowSum() {
            private HostMatrix row = new HostMatrix(1, 0);

            @Override
            public void clear(int cols) {
                row = new HostMatrix(1, cols);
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
