package dsvd.formats;

import dsvd.formats.text.ZipArchive;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A format that users often have and we do not read, with the way to convert it.
 *
 * @param start what its first bytes match, each taken as one letter
 */
public record ForeignFormat(String start, String name, String cure) {
    public static final String FROM_PGEN =
            "Convert it with plink2 --pfile PREFIX --max-alleles 2 --make-bed --out NEW.";

    private static final String FROM_BGEN =
            "Convert it with plink2 --bgen FILE ref-first --sample FILE.sample --make-bed --out NEW.";
    private static final String SAVE = " and save the matrix with numpy.save or to_parquet.";
    private static final String EXPORT = "Export the table as CSV or Parquet.";
    private static final String SAVE_SHEET = "Save the sheet as .xlsx or CSV.";
    private static final String FROM_R = "Load it in R and save the matrix with write.csv or Matrix::writeMM.";

    private static final List<ForeignFormat> BINARY = List.of(
            new ForeignFormat(".{257}ustar(  )?\0", "a tar archive", "Unpack it and name the matrix inside."),
            new ForeignFormat(
                    "\u00fd7zXZ|7z\u00bc\u00af|Rar!\u001a|\4\"M\u0018",
                    "packed with xz, 7-Zip, RAR or LZ4",
                    "Unpack it first, or use gz, bz2, zstd or zip."),
            new ForeignFormat("PK\3\4|\u001f\u008b", "packed twice", "Unpack it first."),
            new ForeignFormat("\u00d0\u00cf\21\u00e0", "an old (.xls) or encrypted Excel workbook", SAVE_SHEET),
            new ForeignFormat("X\n\0\0|RD[AX][23]\n|A\n[23]\n\\d{6}\n", "R data (RDS or RData)", FROM_R),
            new ForeignFormat(
                    "\u0080[\2-\5]|c(numpy|pandas|scipy|copy_reg)[.\\w]*\n\\w+\n|\\([ld]p[01]\n",
                    "a Python pickle",
                    "Load it in Python" + SAVE),
            new ForeignFormat(".{4}\0{4}\\{\\s*\"", "a safetensors file", "Load it with safetensors.numpy" + SAVE),
            new ForeignFormat("GGUF.\0", "a GGUF model", "Load it with the gguf package" + SAVE),
            new ForeignFormat("SQLite format 3\0|.{8}DUCK.\0", "an SQLite or DuckDB database", EXPORT),
            new ForeignFormat("ORC[\0-\10\21]|ORC\n[\0-\10]|Obj\1", "an ORC or Avro table", EXPORT),
            new ForeignFormat(
                    "<stata_dta>|[q-s][\1\2]\1\0|\\$FL[23]@|\0{12}\u00c2\u00ea\u0081`|HEADER RECORD\\*{7}",
                    "a Stata, SPSS or SAS file", EXPORT),
            new ForeignFormat("l\u001b[\2-\41]", "a PLINK .pgen file", FROM_PGEN),
            new ForeignFormat(
                    "l\u001b\0",
                    "a PLINK .bed file by samples",
                    "Convert it with plink2 --bfile PREFIX --make-bed --out NEW."),
            new ForeignFormat(".{7}\0.{8}bgen", "a BGEN file", FROM_BGEN),
            new ForeignFormat(
                    "BCF\2", "a BCF file", "Convert it with plink2 --bcf FILE --max-alleles 2 --make-bed --out NEW."),
            new ForeignFormat("SIMPLE  = {20}T", "a FITS file", "Load it with astropy" + SAVE),
            new ForeignFormat(
                    "\u0089PNG|\u00ff\u00d8\u00ff|II\\*\0|MM\0\\*", "an image", "Load it with imageio" + SAVE),
            new ForeignFormat(
                    "\\d+ \\d+\n[^ \n\0]+ .*[\0-\10]",
                    "word2vec in binary",
                    "Save it with gensim's save_word2vec_format(binary=False)."));

    private static final List<ForeignFormat> TEXT = List.of(
            new ForeignFormat("version https://git-lfs", "a Git LFS pointer and not the data", "Run git lfs pull."),
            new ForeignFormat(
                    "\\s*+(\\[\\s*+[\\[{\"]|\\{\\s*+\"|\\[[-+.,\\deE\\s]*+(\\],? *\n|\\z))",
                    "JSON, or a list as Python prints it",
                    "Load it with pandas.read_json (lines=True for JSON Lines)" + SAVE),
            new ForeignFormat(
                    "(?i)\\s*+<(\\?xml|!doctype|html|table[ >])",
                    "XML or a web page",
                    "If it was downloaded, see whether the link led to the data itself. " + EXPORT),
            new ForeignFormat("%PDF-", "a PDF document", EXPORT),
            new ForeignFormat(
                    "##fileformat=VCF",
                    "a VCF file",
                    "Convert it with plink2 --vcf FILE --max-alleles 2 --make-bed --out NEW."));

    /** What to say of a file that starts with the bytes {@code magic}, if it is of such a format. */
    static @Nullable String ofBytes(String magic, String suffix) {
        // R and joblib may compress in ways that hide the start.
        return switch (suffix) {
            case "rds", "rda", "rdata" ->
                magic.indexOf(0) >= 0 ? "it is R data (RDS or RData). " + FROM_R : find(BINARY, magic);
            case "bgen" -> "it is a BGEN file. " + FROM_BGEN;
            case "pkl", "pickle", "joblib" -> "it is a Python pickle. Load it in Python" + SAVE;
            default -> find(BINARY, magic);
        };
    }

    static @Nullable String ofText(String sample) {
        return find(TEXT, sample);
    }

    /** The same of a zip archive, by the names in it. */
    static @Nullable String ofArchive(ZipArchive zip) {
        if (zip.holds("xl/workbook.bin") || (zip.holds("content.xml") && zip.holds("mimetype"))) {
            return "it is an OpenDocument or binary Excel workbook. " + SAVE_SHEET;
        }
        return zip.holds("/data.pkl") ? "it is a PyTorch pickle. Load it with torch.load" + SAVE : null;
    }

    private static @Nullable String find(List<ForeignFormat> formats, String content) {
        for (ForeignFormat format : formats) {
            if (Pattern.compile(format.start, Pattern.DOTALL).matcher(content).lookingAt()) {
                return "it is " + format.name + ". " + format.cure;
            }
        }
        return null;
    }
}
