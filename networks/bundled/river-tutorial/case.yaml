format: 1
name: River tutorial
years: {first: 2025, count: 1}
units: {volume: hm3, flow: m3/s}
description: An invented river for one week, with invented prices in prices.csv.
