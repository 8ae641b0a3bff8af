// Writes a PDF and reads it back (Debian's libpdfbox2-java). In this folder:
//
//   holdfast javagen org.apache.pdfbox.pdmodel org.apache.pdfbox.text \
//     org.apache.pdfbox.pdmodel.font.PDType1Font java.io.ByteArrayOutputStream \
//     --class-path /usr/share/java/pdfbox2.jar --output pdfbox_classes.ts
//   deno run --check --allow-ffi --allow-env --allow-read pdfbox.ts
import { startJvm } from "@holdfast/ffi/java";
import type { Classes } from "./pdfbox_classes.ts";

const jvm = startJvm<Classes>({
  classPath: [
    "/usr/share/java/pdfbox2.jar",
    "/usr/share/java/commons-logging.jar",
  ],
  options: [
    "-Djava.awt.headless=true",
    // PDFBox would warn of each standard font that the machine lacks.
    "-Dorg.apache.commons.logging.Log=org.apache.commons.logging.impl.NoOpLog",
  ],
});
const Document = jvm.findClass("org.apache.pdfbox.pdmodel.PDDocument");
const Page = jvm.findClass("org.apache.pdfbox.pdmodel.PDPage");
const Content = jvm.findClass("org.apache.pdfbox.pdmodel.PDPageContentStream");
const { A5 } = jvm.findClass("org.apache.pdfbox.pdmodel.common.PDRectangle");
const Font = jvm.findClass("org.apache.pdfbox.pdmodel.font.PDType1Font");
const Stripper = jvm.findClass("org.apache.pdfbox.text.PDFTextStripper");

function write(title: string, lines: string[]): Int8Array {
  using document = jvm.closing(new Document());
  document.getDocumentInformation().setTitle(title);
  for (const line of lines) {
    const page = new Page(A5);
    document.addPage(page);
    using content = jvm.closing(new Content(document, page));
    content.beginText();
    content.setFont(Font.HELVETICA, 14);
    content.newLineAtOffset(50, A5.getHeight() - 50);
    content.showText(line);
    content.endText();
  }
  const bytes = new (jvm.findClass("java.io.ByteArrayOutputStream"))();
  document.save(bytes);
  return bytes.toByteArray();
}

using document = jvm.closing(Document.load(write("Fruit", ["fig", "pear"])));
console.log("title:", document.getDocumentInformation().getTitle());
for (const page of document.getPages()) {
  console.log("page width:", Math.round(page.getMediaBox().getWidth()));
}
console.log("text:", new Stripper().getText(document).trim().split("\n"));

// A subclass sees each run of text, with the position of every letter.
const locator = jvm.extend(Stripper, {
  writeString(text, letters) {
    console.log(`${text} starts at x = ${letters?.get(0).getX()}`);
  },
});
locator.getText(document);
