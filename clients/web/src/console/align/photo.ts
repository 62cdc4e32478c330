// A photo from the phone, decoded here and searched for markers by the daemon.
import type { PhotoMarkers } from 'camrig';
import { fetchFile } from '../../common/link';

/** Within what a request may hold, and what a canvas may on an iPhone. */
const MOST_PIXELS = 16_000_000;
const PREVIEW_PIXELS = 3_000_000;

export interface Photo {
  preview: HTMLCanvasElement;
  found: PhotoMarkers;
}

async function decode(file: File): Promise<ImageBitmap> {
  try {
    // This turns it as its EXIF says.
    return await createImageBitmap(file);
  } catch {
    throw new Error(
      (await file.slice(4, 8).text()) === 'ftyp'
        ? `This browser cannot read ${file.name}, a HEIC file. Export it as a JPEG, or have the phone save ` +
            'JPEG: on an iPhone, Settings > Camera > Formats > Most Compatible'
        : `${file.name} cannot be read as a photo. Choose a JPEG or a PNG`,
    );
  }
}

function shrink(bitmap: ImageBitmap, pixels: number): CanvasRenderingContext2D {
  const scale = Math.min(1, Math.sqrt(pixels / (bitmap.width * bitmap.height)));
  const canvas = document.createElement('canvas');
  canvas.width = Math.floor(bitmap.width * scale);
  canvas.height = Math.floor(bitmap.height * scale);
  const context = canvas.getContext('2d', { willReadFrequently: true })!;
  context.imageSmoothingQuality = 'high';
  context.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  return context;
}

function toPgm(context: CanvasRenderingContext2D): Blob {
  const { width, height } = context.canvas;
  const { data } = context.getImageData(0, 0, width, height);
  // Phones are slow to take back a canvas's memory by themselves.
  context.canvas.width = 0;
  const grey = new Uint8Array(width * height);
  for (let i = 0; i < grey.length; i++) {
    grey[i] = (77 * data[4 * i]! + 150 * data[4 * i + 1]! + 29 * data[4 * i + 2]! + 128) >> 8;
  }
  return new Blob([`P5\n${width} ${height}\n255\n`, grey]);
}

export async function readPhoto(file: File, token: string | undefined): Promise<Photo> {
  const bitmap = await decode(file);
  const preview = shrink(bitmap, PREVIEW_PIXELS).canvas;
  const pgm = toPgm(shrink(bitmap, MOST_PIXELS));
  bitmap.close();
  const response = await fetchFile('markers', token, pgm);
  return { preview, found: (await response.json()) as PhotoMarkers };
}
