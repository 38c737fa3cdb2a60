// The page loads topojson-client as a plain script. Leaflet's types declare L themselves.
declare const topojson: typeof import("topojson-client");
