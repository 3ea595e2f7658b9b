#pragma once

namespace ifrk {

inline constexpr const char* report_style = R"(
body { margin: 0; background: #f3f4f8; color: #1c2030; font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1040px; margin: auto; padding: 24px 16px 48px; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 26px; }
h2 { margin: 0 0 6px; font-size: 17px; }
p, ul { margin: 6px 0; }
li, .failure p { white-space: pre-wrap; }
pre { margin: 10px 0 0; padding: 12px; border-radius: 6px; background: #f3f4f8; font-size: 13px;
      white-space: pre-wrap; }
section { margin-top: 16px; padding: 18px 22px; border-radius: 10px; background: white;
          box-shadow: 0 1px 3px #1c203020; }
header { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 14px; }
header p { flex-basis: 100%; margin: 0; }
summary { cursor: pointer; font-size: 17px; font-weight: bold; }
th { padding: 3px 16px 3px 0; color: #596077; font-weight: normal; text-align: left; }
td { text-align: right; font-variant-numeric: tabular-nums; }
table { width: 100%; }
.aside { color: #596077; font-size: 13.5px; }
.status { padding: 2px 12px; border-radius: 14px; background: #fbe9c4; font-size: 14px; }
.status.finished { background: #d5efdf; }
.status.failed { background: #f9d5da; }
.certified { border-left: 5px solid #2f9460; }
.uncertified, .failure { border-left: 5px solid #d0435c; }
.warnings { border-left: 5px solid #eda63a; }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(400px, 100%), 1fr));
          gap: 0 16px; }
#slides { text-align: center; }
#slides img { max-width: 100%; }
.controls { display: flex; gap: 16px; }
.controls input { flex: 1; accent-color: #3a3280; }
.controls output { min-width: 7em; }
svg text { fill: #596077; font-size: 12px; }
svg polygon { stroke: #3a3280; stroke-width: 1.6; stroke-linejoin: round; fill: #3a32801c; }
svg .mean { stroke: #ee8f3a; }
svg .grid { stroke: #e6e8ee; }
svg .limit { stroke: #d0435c; stroke-width: 1.2; stroke-dasharray: 6 5; }
)";

}  // namespace ifrk
