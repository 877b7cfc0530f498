package dsvd.formats.array;

/** Says that a copy of a file is the better way to read it in passes, or the only one. The message is the reason, as a clause. */
public final class NeedsCopy extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private NeedsCopy(String reason) {
        super(reason);
    }

    public static void unless(boolean inPlace, String reason) {
        if (!inPlace) {
            throw new NeedsCopy(reason);
        }
    }
}
