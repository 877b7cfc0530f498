package dsvd.matrix.file;

/**
 * What lets a file's CRC be taken in pieces, in any order: it is the exclusive or of those of the pieces, each multiplied by x to
 * the number of bits that follow the piece, modulo the polynomial. The highest bit stands for x⁰.
 */
public enum CrcPolynomial {
    CRC32(0xEDB88320),
    CRC32C(0x82F63B78);

    private final int bits;

    CrcPolynomial(int bits) {
        this.bits = bits;
    }

    /** The term of a piece with this CRC, which so many bytes follow. */
    public int term(long crc, long laterBytes) {
        int product = (int) crc;
        int power = Integer.MIN_VALUE >>> Byte.SIZE;
        for (long left = laterBytes; left > 0; left >>= 1, power = times(power, power)) {
            product = (left & 1) == 1 ? times(product, power) : product;
        }
        return product;
    }

    private int times(int a, int b) {
        int product = 0;
        for (int left = a, factor = b; left != 0; left <<= 1, factor = (factor >>> 1) ^ (-(factor & 1) & bits)) {
            product ^= left < 0 ? factor : 0;
        }
        return product;
    }
}
